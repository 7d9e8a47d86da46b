"""Turns an uploaded drawing into SVG text, so that it reaches typst in memory and never through a temporary file."""

import base64
import io
import re
from xml.parsers import expat

from PIL import Image, ImageOps

from language import InvalidInput

MAX_PIXELS = 60_000_000
# 300 dots an inch across the printed width of A4. More only makes the mail heavier.
PRINTED_SIDE_PX = 2100
# typst needs over ten times a picture's size. A larger PNG becomes a JPEG, and a larger JPEG shrinks.
MAX_PRINTED_BYTES = 800_000
MAX_SVG_MB = 2

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")
_RASTER_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


def unreadable_picture(field: str | None) -> InvalidInput:
    return InvalidInput.of(
        "無法讀取圖檔。請使用完整的 PNG、JPEG 或 SVG 檔案。",
        "The picture cannot be read. Use a complete PNG, JPEG or SVG file.",
        field=field,
    )


def as_svg(content: bytes, *, field: str | None = None) -> str:
    try:
        return (_wrap_raster if content.startswith(_RASTER_SIGNATURES) else _svg_text)(content, field)
    except InvalidInput:
        raise
    except (OSError, ValueError, SyntaxError, LookupError, expat.ExpatError, Image.DecompressionBombError) as error:
        raise unreadable_picture(field) from error


def _svg_text(content: bytes, field: str | None) -> str:
    if len(content) > MAX_SVG_MB << 20:
        raise InvalidInput.of(
            f"SVG 檔超過 {MAX_SVG_MB} MB，請改存為 PNG。",
            f"The SVG is over {MAX_SVG_MB} MB. Save it as a PNG.",
            field=field,
        )
    # Decoded here, since expat reads no double-byte code page.
    text = content.decode(_encoding(content)).lstrip("\ufeff \t\r\n")
    elements: list[str] = []
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = lambda name, _attributes: elements.append(name)
    parser.Parse(text, True)
    if elements[0] != "http://www.w3.org/2000/svg svg":
        raise ValueError("Not an SVG document")
    return text


def _encoding(content: bytes) -> str:
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    declared = _DECLARED_ENCODING.match(content)
    name = declared[1].decode().lower() if declared else "utf-8"
    # What Windows calls Big5 is CP950.
    return "cp950" if name == "big5" else name


def _wrap_raster(content: bytes, field: str | None) -> str:
    with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as source:
        if source.width * source.height > MAX_PIXELS:
            raise InvalidInput.of(
                f"圖檔超過 {MAX_PIXELS // 10_000:,} 萬像素。",
                f"The picture has more than {MAX_PIXELS // 1_000_000} million pixels.",
                field=field,
            )
        is_photo = source.format != "PNG"
        source.draft("RGB", (PRINTED_SIDE_PX, PRINTED_SIDE_PX))
        ImageOps.exif_transpose(source, in_place=True)
        image = _on_white(source)
        source.close()  # Leaving the block would keep its pixels.
    image.info.clear()
    image.thumbnail((PRINTED_SIDE_PX, PRINTED_SIDE_PX))
    kind = "jpeg" if is_photo else "png"
    while len(encoded := _encoded(image, kind)) > MAX_PRINTED_BYTES:
        if kind == "jpeg":
            image.thumbnail((image.width * 0.8, image.height * 0.8))
        kind = "jpeg"
    size = f'width="{image.width}" height="{image.height}"'
    address = f"data:image/{kind};base64,{base64.b64encode(encoded).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{address}"/></svg>'


def _encoded(image: Image.Image, kind: str) -> bytes:
    content = io.BytesIO()
    # Each format ignores the other's option.
    image.save(content, kind, quality=88, compress_level=1)
    return content.getvalue()


def _on_white(image: Image.Image) -> Image.Image:
    """A new image, made with as few copies as can be: each may take 64 MB."""
    if image.mode.startswith("I"):
        # A plain conversion clips 16-bit grey, which turns a scan white.
        image = image.point(lambda level: level / 256).convert("L")
    if not image.has_transparency_data:
        return image.convert("RGB")
    layer, sheet = image if image.mode == "RGBA" else image.convert("RGBA"), Image.new("RGB", image.size, "white")
    sheet.paste(layer, mask=layer)
    return sheet
