"""NCC's oversight: the board, its actions, the statistics and the exports."""
