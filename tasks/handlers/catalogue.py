from actions.catalogue.upkeep import catch_up
from tasks.handlers import Handler

HANDLERS = {"catalogue": Handler(before=lambda desk, _: catch_up(desk))}
