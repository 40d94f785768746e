	.set N, 3
	.equ M, (N << 2 ^ 1) - ~0 * 'a' % 5
	.macro put a, b=2, c:vararg
.Lx\@:	.byte \a\()0, \b
	.ifnb \c
	.exitm
	.endif
	.endm
	.text
	.globl main
	.weak other
	.type main, @function
main:	nop
	.rept 2
1:	nop
	.endr
	.balign 8
	.size main, . - main
	.pushsection .mine, "aw", @progbits
	.irp v, 1, 2
	put \v
	.endr
	.popsection
	.data
x:	.long 1b, 2f - x, main + 4, 0x10, 010, 0b1
2:	.asciz "a\n\x41\101" /* text */
	.p2align 2, 0xff
	.if N == 3 && M > 0
	.quad -1; .float 1.5e3; .double -2
	.elseif 1
	.error "no"
	.else
	.endif
	.ifdef x
	.fill 2, 2, 7
	.endif
	.org 80, 1
	.comm buffer, 16, 4
	.section .rodata
	.incbin "input", 1, 4
	.previous
	.bss
	.space 8
	.purgem put
