import io
import random
import zipfile

import pytest
from PIL import Image, ImageOps

from formats.spreadsheets import stream_xlsx
from formats.uploads import MAX_UPLOAD_BYTES, clean_attachment, clean_image, safe_filename
from language import InvalidInput


def picture(kind, mode="RGB", size=(40, 20), colour=0, **options):
    output = io.BytesIO()
    Image.new(mode, size, colour).save(output, kind, **options)
    return output.getvalue()


@pytest.mark.parametrize(("kind", "extension"), [("JPEG", "jpg"), ("PNG", "png"), ("WEBP", "jpg"), ("TIFF", "png")])
def test_a_picture_comes_back_upright_and_without_metadata(kind, extension):
    exif = Image.Exif()
    exif[0x0112], exif[0x010E] = 6, "secret place"
    upload = clean_image(picture(kind, exif=exif, comment=b"secret", xmp=b"secret") + b"secret")
    cleaned = Image.open(io.BytesIO(upload.content))
    assert (upload.extension, cleaned.size, dict(cleaned.getexif())) == (extension, (20, 40), {})
    assert b"secret" not in upload.content


@pytest.mark.parametrize(
    ("mode", "colour", "pixel"), [("RGBA", (1, 2, 3, 0), (1, 2, 3, 0)), ("I;16", 257 * 128, (128, 128, 128))]
)
def test_a_drawing_keeps_its_transparency_and_greys(mode, colour, pixel):
    assert Image.open(io.BytesIO(clean_image(picture("PNG", mode, colour=colour)).content)).getpixel((0, 0)) == pixel


@pytest.mark.parametrize("orientation", [1, 3, 6, 7])
@pytest.mark.parametrize(("kind", "size", "factor"), [("PNG", (1101, 1003), 1), ("TIFF", (301, 4099), 2)])
def test_a_large_picture_is_redrawn_elsewhere_pixel_for_pixel(monkeypatch, kind, size, factor, orientation):
    noise = Image.frombytes("RGB", size, random.Random(0).randbytes(3 * size[0] * size[1]))
    exif, saved = Image.Exif(), io.BytesIO()
    exif[0x0112] = orientation
    noise.save(saved, kind, exif=exif)
    expected = ImageOps.exif_transpose(Image.open(saved)).reduce(factor)
    with monkeypatch.context() as here:
        here.delattr("formats.pictures._fitted")
        upload = clean_image(saved.getvalue())
    cleaned = Image.open(io.BytesIO(upload.content))
    assert (cleaned.size, dict(cleaned.getexif())) == (expected.size, {})
    assert cleaned.tobytes() == expected.tobytes()


def test_a_palette_keeps_its_clear_colour():
    cleaned = Image.open(io.BytesIO(clean_image(picture("PNG", "P", transparency=0)).content))
    assert cleaned.getpixel((0, 0))[3] == 0


@pytest.mark.parametrize(
    ("kind", "size", "options", "millions"),
    [("PNG", (5001, 5000), {}, 25), ("JPEG", (5001, 5000), {"progressive": True}, 25), ("WEBP", (3700, 3600), {}, 13)],
)
def test_too_many_pixels_are_refused_with_the_formats_limit(kind, size, options, millions):
    with pytest.raises(InvalidInput, match=f"more than {millions} million pixels"):
        clean_image(picture(kind, "L", size, **options))


def test_a_long_photo_is_shrunk_to_fit():
    cleaned = Image.open(io.BytesIO(clean_image(picture("JPEG", "L", (17_000, 1600))).content))
    assert cleaned.size == (2125, 200)


def test_what_is_no_whole_picture_or_too_large_is_refused():
    large_and_cut = picture("JPEG", size=(2000, 2000))[:3000]
    for data in (b"", b"<svg/>", picture("JPEG")[:300], large_and_cut, b"x" * (MAX_UPLOAD_BYTES + 1)):
        with pytest.raises(InvalidInput):
            clean_image(data)


def test_an_attachment_is_typed_by_its_content():
    assert clean_attachment(picture("PNG"), "a.pdf").media_type == "image/png"
    assert clean_attachment(b"%PDF-1.7\n%%EOF\n", "a.exe").extension == "pdf"
    assert clean_attachment(b"".join(stream_xlsx(["a"], [])), "a").extension == "xlsx"
    assert clean_attachment("範例".encode("cp950"), "a.TXT").media_type == "text/plain"


def test_programs_pages_and_macros_are_refused():
    macros = io.BytesIO(b"".join(stream_xlsx(["a"], [])))
    with zipfile.ZipFile(macros, "a") as archive:
        archive.writestr("xl/vbaProject.bin", "")
    for data in (b"MZ\x90\x00\x03", b"<html></html>", b"%PDF-1.7", macros.getvalue()):
        with pytest.raises(InvalidInput):
            clean_attachment(data, "a.txt")


@pytest.mark.parametrize(
    ("given", "safe"),
    [("C:\\相片\\屋頂.HEIC", "屋頂.jpg"), ('../../a\r\n".exe', "a _.jpg"), ("", "file.jpg"), ("nul.x", "_nul.jpg")],
)
def test_a_file_name_has_no_path_and_the_contents_extension(given, safe):
    assert safe_filename(given, "jpg") == safe
