from actions.complaints.results import calculate, give_up_calculating
from tasks.handlers import Handler

# The same arithmetic has already run once on the same report, when it was filed.
HANDLERS = {"calculate": Handler(calculate, give_up=give_up_calculating, brief=True)}
