"""A form's fields say what they are called, once, for the page, the spreadsheet, the PDF and OpenAPI."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, Field, GetJsonSchemaHandler
from pydantic_core import CoreSchema

from actions.measurements.site import SiteDrawing
from formats.uploads import Upload
from formats.values import parse_number
from language import Text
from language.dates import day_text
from language.numbers import significant

Control = Literal["text", "paragraphs", "number", "date", "tick", "choice", "file", "rows", "site"]
Count = Annotated[int, Field(ge=0, le=10**8), BeforeValidator(parse_number)]

YES, NO = Text("是", "Yes"), Text("否", "No")
_CONTROLS: dict[Any, Control] = {
    bool: "tick",
    int: "number",
    float: "number",
    date: "date",
    bytes: "file",
    Upload: "file",
    SiteDrawing: "site",
}


@dataclass(frozen=True, eq=False)
class Ask:
    """Put in a field's ``Annotated``. A ``heading``, even empty, starts a group; ``order`` moves a field down."""

    zh: str
    en: str
    unit: str = ""
    _: KW_ONLY
    hint: Text | None = None
    heading: Text | None = None
    options: Mapping[str, Text] | None = None
    long: bool = False
    rows: int = 1
    order: int = 0
    office_only: bool = False
    needed: bool = False
    """Required, though a request may leave it out because it was saved before."""

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        name = f"{self.en} ({self.unit})" if self.unit else self.en
        return {**handler(schema), "description": f"{name}. {self.hint.en}" if self.hint else name}


@dataclass(frozen=True)
class Question:
    name: str
    ask: Ask
    control: Control
    required: bool
    default: Any
    options: Mapping[str, Text]
    columns: tuple["Question", ...]

    @property
    def label(self) -> Text:
        return Text(self.ask.zh, self.ask.en)

    def worded(self, value: Any) -> Text | None:
        """An answer as people read it."""
        if value is None:
            return None
        if self.control == "choice":
            return self.options[value]
        if self.control == "tick":
            return YES if value else NO
        if self.control == "date":
            return day_text(date.fromisoformat(value), weekday=False)
        if self.control == "file":
            return Text("已檢附", "Attached")
        if isinstance(value, float):
            text = significant(value, 12)
        else:
            text = f"{value:,}" if isinstance(value, int) else str(value)
        return Text(text, text)


@cache
def questions(model: type[BaseModel]) -> tuple[Question, ...]:
    return tuple(sorted(_questions(model), key=lambda question: question.ask.order))


def _questions(model: type[BaseModel]) -> Iterator[Question]:
    for name, field in model.model_fields.items():
        ask = next((each for each in field.metadata if isinstance(each, Ask)), None)
        if ask is None:
            continue
        kind, options, columns = _bare(field.annotation), {}, ()
        control = _CONTROLS.get(kind, "paragraphs" if ask.long else "text")
        if get_origin(kind) is Literal:
            control = "choice"
            options = {value: ask.options[value] if ask.options else Text(value, value) for value in get_args(kind)}
        elif get_origin(kind) is list:
            control, columns = "rows", questions(get_args(kind)[0])  # type: ignore[assignment]
        required = field.is_required() or ask.needed
        yield Question(name, ask, control, required, None if field.is_required() else field.default, options, columns)


def _bare(annotation: Any) -> Any:
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _bare(next(each for each in get_args(annotation) if each is not NoneType))
    return annotation
