"""The server's own addresses. Each answers only to a ticket that one tab was given, and changes nothing."""

import json
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from hazcalc.ui.previews import frame_for
from hazcalc.ui.tab_copy import copy_for, rows_for

MOST_BYTES = 1000
Answer = Callable[[str, Mapping[str, Any]], Mapping[str, Any] | bytes | None]


def _endpoint(answer: Answer) -> Callable[[Request], Awaitable[Response]]:
    async def respond(request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_BYTES:
                return Response(status_code=413)
        try:
            asked = json.loads(body, parse_int=float)
        except (ValueError, RecursionError):
            return Response(status_code=400)
        if not (isinstance(asked, dict) and isinstance(asked.get("ticket"), str)):
            return Response(status_code=400)
        found = await run_in_threadpool(answer, asked["ticket"], asked)
        if found is None:
            return Response(status_code=204)
        headers = {"Cache-Control": "no-store"}
        return Response(found, headers=headers) if isinstance(found, bytes) else JSONResponse(found, headers=headers)

    return respond


_ANSWERS: dict[str, Answer] = {"preview": frame_for, "copy": copy_for, "rows": rows_for}
# Streamlit does not put its base path before these, so they take any.
ROUTES = [Route(f"/{{base:path}}_hazcalc/{name}", _endpoint(one), methods=["POST"]) for name, one in _ANSWERS.items()]
