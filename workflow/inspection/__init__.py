"""The procedure that PHS lots, single stations and DAB stations share."""
