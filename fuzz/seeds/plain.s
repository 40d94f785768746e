var count:4 ; a comment
	clrl count
	movew #9,d0
loop:	addil #2,count
	dbra d0,loop
	aslil #1,d0
	rts
ten:	dataw #10
