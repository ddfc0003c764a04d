"""Exits with 0 if the container's app answers."""

import os
from http.client import HTTPConnection

path = "/".join(["", *filter(None, os.environ["BASE_PATH"].split("/")), "_stcore", "health"])
connection = HTTPConnection("127.0.0.1", int(os.environ["PORT"]), timeout=8)
connection.request("GET", path)
raise SystemExit(connection.getresponse().status != 200)
