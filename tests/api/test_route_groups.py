"""The server of a single command adds its routes on demand, and must route as any other does."""

import pkgutil
import re

import pytest
from fastapi.testclient import TestClient
from starlette.routing import Match, Router

import support
from kinseq.api import route_groups, routes
from kinseq.api.app import create_app


def every_request():
    router = Router()
    route_groups.add_all(router)
    for route in router.routes:
        for method in route.methods:
            yield {"type": "http", "method": method, "path": re.sub(r"\{.+?\}", "1", route.path)}


def chosen_route(router, scope):
    return next(route for route in router.routes if route.matches(scope)[0] is Match.FULL)


def test_no_module_of_routes_is_left_out():
    modules = {module.name for module in pkgutil.iter_modules(routes.__path__)}
    assert set(route_groups._GROUPS) == modules


def test_each_request_reaches_the_same_route_as_in_a_whole_application():
    whole = create_app().router
    for scope in every_request():
        router, reached = Router(), []

        async def dispatch(scope, _receive, _send, router=router, reached=reached):
            reached.append(chosen_route(router, scope))

        with pytest.raises(StopIteration):
            route_groups.OnDemand(dispatch, router)(scope, None, None).send(None)
        assert reached == [chosen_route(whole, scope)]


def test_a_private_application_still_tells_a_wrong_method_from_a_wrong_path(tmp_path):
    with TestClient(create_app(support.settings_of(tmp_path), is_private=True)) as http:
        support.problem(http.post("/healthz"), 405, "method-not-allowed")
        support.problem(http.get("/v2"), 404, "no-such-route")
