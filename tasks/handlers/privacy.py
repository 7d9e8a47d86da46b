from actions.privacy import reports, requests, retention
from tasks.handlers import Handler

HANDLERS = {
    reports.TIMER: Handler(reports.year_is_over),
    requests.REMINDER: Handler(requests.remind),
    retention.TIMER: Handler(
        lambda work, _: retention.plan_next_round(work),
        before=lambda desk, _: retention.anonymise_expired(desk),
        on_start=retention.start_rounds,
    ),
}
