"""Mail as it comes back: a person's reply, and a mail server's report."""

from email.message import EmailMessage
from email.utils import make_msgid


def reply_to(sent, text="請改在週二下午量測。", *, files=(), **headers):
    """Quotes ``sent`` below the text, as mail programs do. A header set to None is left out."""
    message = EmailMessage()
    usual = {
        "From": sent.recipient,
        "To": sent.sender,
        "Subject": f"Re: {sent.subject}",
        "Message_ID": make_msgid(domain="example.test"),
        "In_Reply_To": sent.message_id,
    }
    for name, value in (usual | headers).items():
        if value is not None:
            message[name.replace("_", "-")] = value
    quoted = "".join(f"> {line}\n" for line in [f"To: {sent.recipient}", *sent.text.splitlines()])
    message.set_content(f"{text}\n\n{quoted}")
    for name, content in files:
        message.add_attachment(content, "application", "octet-stream", filename=name)
    return message.as_bytes()


def report_on(sent, action="failed", status="5.1.1", *, names_the_mail=True):
    """An RFC 3464 report, with the returned mail's header unless ``names_the_mail`` is false."""
    returned = f"--b\nContent-Type: text/rfc822-headers\n\nMessage-ID: {sent.message_id}\n\n" if names_the_mail else ""
    return (
        f"From: MAILER-DAEMON@mx.example.test\nTo: {sent.sender}\nSubject: Delivery Status Notification\n"
        f"Message-ID: {make_msgid(domain='mx.example.test')}\n"
        'Content-Type: multipart/report; report-type=delivery-status; boundary="b"\n\n'
        "--b\nContent-Type: text/plain\n\nThis is the mail system.\n\n"
        "--b\nContent-Type: message/delivery-status\n\nReporting-MTA: dns; mx.example.test\n\n"
        f"Final-Recipient: rfc822; {sent.recipient}\nAction: {action}\nStatus: {status}\n"
        f"Diagnostic-Code: smtp; {status[0]}50 {status} <{sent.recipient}> mailbox unavailable\n\n{returned}--b--\n"
    ).encode()
