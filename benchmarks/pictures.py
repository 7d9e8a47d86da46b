"""Peak memory of the process that redraws the largest picture of each kind. Linux only."""

import io
import time

from PIL import ExifTags, Image

from benchmarks.peaks import TARGET_MB, peaks_apart
from formats.uploads import clean_image

PICTURES = (
    ("A phone's photo", "JPEG", "RGB", (4032, 3024), {}),
    ("The largest photo", "JPEG", "RGB", (12_000, 9000), {}),
    ("A panorama", "JPEG", "RGB", (26_000, 4000), {}),
    ("A progressive JPEG", "JPEG", "CMYK", (5000, 5000), {"progressive": True}),
    ("PNG, kept whole", "PNG", "RGBA", (4096, 4096), {}),
    ("PNG, halved", "PNG", "RGBA", (5000, 5000), {}),
    ("TIFF", "TIFF", "RGBA", (5000, 5000), {"compression": "tiff_lzw"}),
    ("WebP", "WEBP", "RGB", (4096, 3170), {}),
    ("AVIF", "AVIF", "RGBA", (4096, 3170), {}),
)


def main() -> None:
    sideways = Image.Exif()
    sideways[ExifTags.Base.Orientation] = 6
    print(f"{'':<22}{f'MB (target {TARGET_MB})':>16}{'seconds':>9}")
    for name, kind, mode, size, options in PICTURES:
        content = io.BytesIO()
        Image.linear_gradient("L").resize(size).convert(mode).save(content, kind, exif=sideways, **options)
        began = time.perf_counter()
        with peaks_apart() as peaks:
            clean_image(content.getvalue())
        print(f"{name:<22}{max(peaks):>16.0f}{time.perf_counter() - began:>9.1f}", flush=True)


if __name__ == "__main__":
    main()
