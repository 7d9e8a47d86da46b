"""A Redis server of the test's own. It keeps nothing on disk, so a restart empties it."""

import redis

from tests.support.processes import ServerProcess, find_program, first_line, require


class RedisServer(ServerProcess):
    def __init__(self):
        self._program = require("Redis", find_program("redis-server", "valkey-server"))
        super().__init__("redis")
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def command(self):
        return [self._program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--appendonly", "no"]

    def is_ready(self):
        return first_line(self.port, b"PING\r\n").startswith(b"+PONG")

    def flush(self):
        with redis.Redis.from_url(self.url) as client:
            client.flushall()
