main:	link %a6,#-8
	movem.l %d2-%d4/%a2,-(%sp)
	lea (table,%pc),%a0
	move.w 2(%a0,%d0.l*2),%d1
	move.l ([%a6]),table
	addi.l #3,(%a0)+
	divsl.l %d1,%d2:%d3
1:	dbra %d0,1b
	jeq 2f
	bsr.w main
	moveq #-1,%d0
	trap #0
2:	unlk %a6
	rts
table:	.word 2b-table
