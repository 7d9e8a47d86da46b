from actions.complaints import reminders
from actions.complaints.alarms import raise_alarms
from tasks.handlers import Handler

HANDLERS = {reminders.TIMER: Handler(raise_alarms)}
