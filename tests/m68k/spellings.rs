//! The ways in which people and GCC write instructions give the bytes of GNU as.

use crate::ours_and_theirs;
use crate::support::hex;

/// Each line is assembled between the labels `before` and `after`.
const LINES: &str = "
move.l #1,%d0; movel #128,%d0; move.l #0xffffffff,%d0; move.w #0,%d0; move %d0,%d1; mov.l %d0,%a1; MOVE.L %D0,%A1
move.l #1,%a0; movea.l %a0,%sp; moveal %fp,%a7; move.b #-1,%d0; move.b #255,(%sp)+; moveq.l #-1,%d0
add.l #1,%d0; addi.l #1,%d0; add.l #9,%d0; add.l #-1,%d0; addql #8,(%a0); sub.w #2,4(%sp); subi.b #2,%d0
add.l #1,%a0; adda.l #1,%a0; add.w #1,%a0; add.l #100,%a0; addq #1,%a0; sub.l %d0,%a0; addl %a0,%d0; add.l %d0,(%a0)
cmp.l #0,%d0; cmp.w #1,%a0; cmp.b (%a0),%d0; cmp.l (%a0)+,(%a1)+; cmpm.b (%sp)+,(%sp)+; tst.l %a0; tstb %d0
and.l #255,%d0; or.b #1,%d0; eor.l #1,%d0; eor.w %d0,%d1; andi #1,%ccr; move %ccr,%d0; move.w #4,%ccr
addx.l %d0,%d1; subx.b -(%a0),-(%sp); negx.l %d0; ext %d0; ext.l %d0; extb.l %d0; swap %d0; exg %a0,%d0
tst.l 0(%a0); tst.l (0,%a0); tst.l (0.w,%a0); tst.l -4(%fp); tst.l (40000,%a0); tst.l outside(%a0); tst.l (2+2)(%a0)
tst.l %a0@; tst.l %a0@+; tst.l %a0@-; tst.l %fp@(-4); tst.l %a0@(4,%d0:l:4); tst.l %a0@(%d0:w); tst.l %a0@(4,%a1)
tst.l (%a0,%d0); tst.l (%a0,%d0.w*2); tst.l 200(%a0,%d0.w); tst.l (4,%a0,%a1.l*8); tst.l outside(%a0,%d0.l*4)
tst.l (%d0); tst.l 4(%d0); tst.l (%d0.l*4); tst.l outside+8(%d0.l*4); tst.l (4,%d0.w*2); tst.l @(4,%d0:l:2)
tst.l outside.l; jsr outside.L
tst.l 100; tst.l 100.w; tst.l (100).w; tst.l 100:l; tst.l 0xffff8000; tst.l 0x8000; tst.l outside; pea 1.w
tst.l before; lea after,%a0; pea before+2; jsr after; jmp before; clr.l before; move.l before,after; cmp.l #1,after
tst.l before(%pc); tst.l (after,%pc); tst.l %pc@(after); tst.l 4(%pc); tst.l outside(%pc); btst #3,before(%pc)
move.w after(%pc,%d0.l*2),%d0; jmp %pc@(2,%d0:w); tst.l (before,%pc,%a0.w); tst.l 200(%pc,%d0); tst.l (%pc,%d0)
lea after,%a0; tst.l after(%pc,%d0); .space 200
lea after,%a0; tst.l after(%pc); tst.l after(%pc,%d0); jra after; .space 40000
.globl after; jsr after; lea after,%a0
jra after; jeq before; jbsr before; jbne after; jcc before; bhs.s before; blo.w before
bra.s before; beq.b before; bne.w after; bccl after; bsr.l before; jbsr outside; jra outside; jsr outside
dbra %d0,before; dbf %d0,after; dbeq %d0,before; seq %d0; scc (%a0); st %d0; jsr (%a0); rtd #4; trap #0
movem.l %d2-%d3/%a2,-(%sp); moveml %sp@+,%d2-%a6; movem.l #12,-(%sp); movem.l (%sp)+,#12; movm.l -8(%fp),#12
movem.w %d0,(%a0); link %a6,#-4; link %a6,#-40000; link.w %fp,#0; link.l %fp,#0; unlk %fp
muls %d0,%d1; muls.l #3,%d1; mulu.l %d0,%d2:%d1; divs %d0,%d1; divs.l %d0,%d1; divsl.l %d0,%d2:%d1; divul %d0,%d2:%d1
asl.l #8,%d0; lsr.b %d1,%d0; ror.w #8,%d0; roxl (%a0); btst #31,%d0; bset %d0,(%a0); btst %d1,#3; tas (%a0)
bfextu %d0{#1:#3},%d1; bfexts %d0{0:32},%d1; bfextu 4(%a0){#9:#32},%d1; bfins %d0,%d1{#30:#4}; bfins %d0,(%a0){#1:#2}
tst.l ([4,%a0]); tst.l ([%a0],8); tst.l ([4,%sp],8); jsr ([%a0]); tst.l %a0@(4)@(8)
";

#[test]
#[ignore = "needs GNU as (Debian package binutils-m68k-linux-gnu)"]
fn spellings_give_the_bytes_of_gnu_as() {
    for line in LINES.trim().lines() {
        // The linker pads the end of the text as each assembler asks.
        let [ours, theirs] = ours_and_theirs(&format!("before: nop\n{line}\nafter: rts\n.balign 4,0\n"));
        assert_eq!(hex(&ours), hex(&theirs), "{line}");
    }
}
