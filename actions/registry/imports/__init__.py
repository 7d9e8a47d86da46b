"""Imports of stations, contacts and past measurements: previewed, all or nothing, and the same when repeated."""
