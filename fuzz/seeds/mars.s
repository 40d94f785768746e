	.eqv COUNT $t2
	.macro show(%r)
next:	move $a0, %r
	li $v0, 1
	syscall
	.end_macro
	.data 0x10010000
list:	.word 0:3
	4 5
text:	.asciiz "hi"
	.extern room 8
	.text
main:	la $a0, text
	li $v0 4
	syscall
	lw COUNT, list+12($zero)
	lui $t0, %hi(list)
	sb $t1, %lo(list)($t0)
	.set noreorder
	blt COUNT, 70000, 1f
	div $t0, $t0, COUNT
	.set reorder
1:	show(COUNT)
	li $v0, 9
	syscall
	jr $ra
