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
        return _wrap_raster(content, field) if content.startswith(_RASTER_SIGNATURES) else _svg_text(content)
    except InvalidInput:
        raise
    except (OSError, ValueError, SyntaxError, LookupError, expat.ExpatError, Image.DecompressionBombError) as error:
        raise unreadable_picture(field) from error


def _svg_text(content: bytes) -> str:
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
        photo = source.format != "PNG"
        source.draft("RGB", (PRINTED_SIDE_PX, PRINTED_SIDE_PX))
        image = _on_white(ImageOps.exif_transpose(source))
    image.thumbnail((PRINTED_SIDE_PX, PRINTED_SIDE_PX))
    image.info.clear()
    encoded = io.BytesIO()
    if photo:
        image.save(encoded, "JPEG", quality=88)
    else:
        image.save(encoded, "PNG", compress_level=1)
    size = f'width="{image.width}" height="{image.height}"'
    address = f"data:image/{'jpeg' if photo else 'png'};base64,{base64.b64encode(encoded.getvalue()).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{address}"/></svg>'


def _on_white(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        # A plain conversion clips 16-bit grey, which turns a scan white.
        image = image.point(lambda level: level / 256).convert("L")
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("RGB")
