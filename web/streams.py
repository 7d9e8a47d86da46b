"""Files that are sent as they are made."""

from starlette.responses import StreamingResponse

from actions.board.exports import Stream
from web.downloads import disposition


def stream(file: Stream) -> StreamingResponse:
    return StreamingResponse(file.chunks, media_type=file.media_type, headers=disposition(file.filename))
