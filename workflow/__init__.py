"""State machines, deadlines, the yearly rule, who may do what and who is told what. No I/O, no clock."""
