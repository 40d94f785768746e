# A kernel for the textbook MIPS, and one user program under it.
#
#   terrace run --target=mips-c0 --bare --io-at=15 examples/kernel.s
#
# The user program overflows, touches a page that it does not have yet, and makes system calls.
# Registers 26 and 27 are the kernel's. It leaves its counts in 20 to 23, and the user's sum in 2.

SYSC = 1 << 5
PFLS = 1 << 4
OVF  = 1 << 6
IO   = 1 << 7
VALID = 1 << 11

# Every interrupt starts here. The lowest cause decides.
        movs2g eca 26
        andi 27 26 1
        bne 27 0 boot
        andi 27 26 IO
        beq 27 0 internal
        addiu 23 23 1           # input or output: count it, and look for other causes
internal:
        andi 27 26 PFLS - 1
        bne 27 0 halt           # illegal, misaligned, or no code: the program is over
        andi 27 26 PFLS
        bne 27 0 page_fault
        andi 27 26 SYSC
        bne 27 0 system_call
        andi 27 26 OVF
        beq 27 0 resume
        addiu 22 22 1           # overflow: count it; the result has wrapped
resume: eret

# The user's page 0 is its code. Pages 1 to 3 get a frame when they are first touched.
boot:   addiu 26 0 page_table
        movg2s pto 26
        ori 27 0 user + VALID
        sw 27 26 0
        addiu 26 0 4
        movg2s ptl 26
        addiu 26 0 OVF + IO
        movg2s esr 26           # becomes the user's sr
        movg2s epc 0
        eret

page_fault:
        movs2g edata 26
        srl 26 26 12
        sltui 27 26 4
        beq 27 0 halt           # beyond the page table
        addiu 21 21 1
        addiu 27 21 15          # frames are handed out from 16 on
        sll 27 27 12
        ori 27 27 VALID
        sll 26 26 2
        sw 27 26 page_table
        eret                    # repeats the access

# Call 1 adds register 4 to register 2. Any other ends the program.
system_call:
        addiu 20 20 1
        addiu 27 0 1
        bne 3 27 halt
        addu 2 2 4
        eret

halt:   j halt

page_table:
        .word 0, 0, 0, 0

# The user sees this at address 0, so it uses only branches, which count from themselves.
        .org 0x1000
user:   lui 8 0x7fff
        add 8 8 8               # overflows
        addiu 9 0 3
fill:   sll 10 9 12
        sw 9 10 0               # a page fault, for each of the pages 3, 2 and 1
        lw 4 10 0
        addiu 3 0 1
        sysc
        addiu 9 9 -1
        bgtz 9 fill
        addiu 3 0 0
        sysc
