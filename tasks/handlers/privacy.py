from actions.privacy import reports, requests, retention
from tasks.handlers import Handler

HANDLERS = {
    reports.TIMER: Handler(reports.year_is_over),
    requests.REMINDER: Handler(requests.remind),
    retention.TIMER: Handler(
        lambda work, _: retention.plan_next_round(work),
        before=lambda desk, _: retention.anonymise_expired(desk),
        give_up=lambda work, _: retention.keep_scheduled(work),
        on_start=retention.keep_scheduled,
    ),
}
