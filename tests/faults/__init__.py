"""Drives cases through real processes while they and their servers fail, then checks that nothing was lost."""
