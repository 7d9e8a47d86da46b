"""Stores a form's measurement files as they arrive, since a browser forgets them when a page comes back."""

from collections.abc import Iterator
from contextlib import contextmanager

from actions.measurements.files import FileKind, UploadedFile, upload_file
from language import InvalidInput, Problem, Text
from web.visit import Visit


@contextmanager
def refusals_of(visit: Visit, field: str, source: str | None = None) -> Iterator[None]:
    """Puts what is wrong with a file or a paste beside its field, under the file's name."""
    with visit.refusals():
        try:
            yield
        except InvalidInput as error:
            zh, en = (f"{source}：", f"{source}: ") if source else ("", "")
            said = [Text(zh + each.say("zh"), en + each.say("en")) for each in error.problems]
            raise InvalidInput(*(Problem(text, field) for text in said)) from None


def take_uploads(visit: Visit, field: str, kind: FileKind) -> list[UploadedFile]:
    """The field's good files; the others are refused on the form."""
    taken = []
    for file in visit.files.get(field, ()):
        with refusals_of(visit, field, file.filename):
            body = {"kind": kind, "filename": file.filename[-200:], "content": file.content}
            taken.append(upload_file(visit.desk, visit.actor, body))
    return taken


def refer_to_upload(visit: Visit, field: str, kind: FileKind) -> None:
    """Makes the field's value the stored file's reference, which the page carries on in a hidden input."""
    for each in take_uploads(visit, field, kind):
        visit.form.fill({field: each.file})
    visit.form.files.pop(field, None)
