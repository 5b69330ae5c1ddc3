"""The workbench's HTTP endpoints. Only `act` changes anything."""

import json
from collections.abc import Callable
from functools import lru_cache
from importlib.resources import files as resources
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route

from shalewater import api
from shalewater.errors import InputError
from shalewater.plan.plan import Plan, data_of, json_text
from shalewater.report.core import plot, report
from shalewater.workbench import parameters, views
from shalewater.workbench.actions import carry_out
from shalewater.workbench.bench import HistoryStep, Workbench
from shalewater.workbench.network_view import NetworkView
from shalewater.workbench.watch import Version

_MOST_REQUEST_BYTES = 100_000
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_TYPES = {
    "css": "text/css",
    "geojson": "application/geo+json",
    "html": "text/html",
    "js": "text/javascript",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_DOWNLOADS: dict[str, Callable[[Plan], str | bytes]] = {
    "report.html": lambda plan: plan.report().to_html(),
    "report.xlsx": lambda plan: report.workbook_of(plan.report()),
    "plan.json": lambda plan: json_text(data_of(plan)),
    "plan.geojson": lambda plan: report.geojson_of(plan.report()),
}


def _file(name: str, content: str | bytes, status: int = 200, **headers: str) -> Response:
    body = content.encode(errors="replace") if isinstance(content, str) else content
    return Response(body, status, _HEADERS | headers, _TYPES[name.rpartition(".")[2]])


def _json(data: Any, status: int = 200) -> Response:
    return _file("json", json.dumps(data, allow_nan=False), status)


def _assets() -> dict[str, str]:
    settings = {"style": plot.STYLE, "config": plot.CONFIG}
    own = resources(__package__).joinpath("static").iterdir()
    return {
        **{each.name: each.read_text("utf-8") for each in own},
        "report.css": report.resource("page.css"),
        "plotly.js": report.plotly_script(),
        "settings.js": f"export default {json.dumps(settings)};",
    }


def _number(request: Request, key: str) -> int:
    try:
        return int(request.query_params.get(key, "0"))
    except ValueError:
        raise InputError(f"{key} must be a whole number") from None


class _Endpoints:
    def __init__(self, bench: Workbench) -> None:
        self.bench, self.assets = bench, _assets()
        self.network_view = lru_cache(maxsize=2)(NetworkView)

    def _version(self) -> Version:
        if (version := self.bench.watch.reading.version) is None:
            raise InputError("the file has not yet been valid")
        return version

    def _step(self, request: Request, key: str) -> HistoryStep:
        number = _number(request, key)
        for step, _ in views.plans(self.bench):
            if step.number == number:
                return step
        raise InputError(f"there is no plan {number}")

    def asset(self, request: Request) -> Response:
        if (name := request.path_params.get("name", "index.html")) not in self.assets:
            raise HTTPException(404)
        return _file(name, self.assets[name])

    def state(self, _: Request) -> Response:
        return _json(views.state(self.bench))

    def network(self, request: Request) -> Response:
        step = self.bench.step
        plan = step.plan if step and views.is_current(self.bench, step) else None
        view = self.network_view(self._version().field, plan)
        return _json(view.in_period(_number(request, "period")))

    def node(self, request: Request) -> Response:
        name = request.query_params.get("name", "")
        return _json(parameters.describe_node(self._version().field, name))

    def board(self, _: Request) -> Response:
        step, pricer = self.bench.step, self.bench.pricer
        return _json(views.board(step, pricer.program) if step and pricer else None)

    def comparison(self, request: Request) -> Response:
        chosen = (self._step(request, key) for key in ("first", "second"))
        return _file("html", api.compare({f"Plan {e.number}": e.plan for e in chosen}).to_html())

    def download(self, request: Request) -> Response:
        if (name := request.path_params["name"]) not in _DOWNLOADS:
            raise HTTPException(404)
        content = _DOWNLOADS[name](self._step(request, "plan").plan)
        return _file(name, content, 200, **{"Content-Disposition": f"attachment; filename={name}"})

    async def act(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _MOST_REQUEST_BYTES:
                raise HTTPException(413)
        try:
            asked = json.loads(body)
        except (ValueError, RecursionError):
            raise InputError("the request is not JSON") from None
        await run_in_threadpool(carry_out, self.bench, asked)
        return await run_in_threadpool(self.state, request)


def application(bench: Workbench, token: str) -> Starlette:
    """Return the web application, all of whose paths begin with the token."""
    endpoints = _Endpoints(bench)
    routes = [
        Route("/", endpoints.asset),
        Route("/static/{name}", endpoints.asset),
        Route("/state", endpoints.state),
        Route("/network", endpoints.network),
        Route("/node", endpoints.node),
        Route("/board", endpoints.board),
        Route("/comparison", endpoints.comparison),
        Route("/download/{name}", endpoints.download),
        Route("/act", endpoints.act, methods=["POST"]),
    ]
    return Starlette(
        routes=[Mount(f"/{token}", routes=routes)],
        exception_handlers={InputError: lambda _, error: _json({"refused": str(error)}, 400)},
    )
