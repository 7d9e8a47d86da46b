"""The relay and the dramatiq actors that work through the outbox. No rules here."""
