from actions.complaints.results import calculate, give_up_calculating
from tasks.handlers import Handler

HANDLERS = {"calculate": Handler(calculate, give_up=give_up_calculating)}
