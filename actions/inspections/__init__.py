"""NCC's inspections (審驗) of PHS lots, single stations and DAB stations."""
