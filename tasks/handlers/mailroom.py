from actions.mailroom.replies import DISCARD_TIMER
from actions.mailroom.unfiled import discard_old
from tasks.handlers import Handler

HANDLERS = {DISCARD_TIMER: Handler(discard_old)}
