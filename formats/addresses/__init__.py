"""Taiwanese addresses: parsing, keys for an indexed search, and ranking."""

from formats.addresses.coordinates import (
    LATITUDES,
    LONGITUDES,
    Box,
    bounding_box,
    distance_m,
    parse_degrees,
    parse_position,
)
from formats.addresses.districts import COUNTIES, Area, parse_county
from formats.addresses.index import INDEX_VERSION, ROWS_EACH_WAY, Entry, index_entries, lookups
from formats.addresses.matching import Match, MatchKind, match, rank
from formats.addresses.parsing import Address, Spot, county_of, parse_address

__all__ = [
    "COUNTIES",
    "INDEX_VERSION",
    "LATITUDES",
    "LONGITUDES",
    "ROWS_EACH_WAY",
    "Address",
    "Area",
    "Box",
    "Entry",
    "Match",
    "MatchKind",
    "Spot",
    "bounding_box",
    "county_of",
    "distance_m",
    "index_entries",
    "lookups",
    "match",
    "parse_address",
    "parse_county",
    "parse_degrees",
    "parse_position",
    "rank",
]
