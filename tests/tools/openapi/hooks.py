"""Gives Schemathesis's requests real credentials and ids, and logs each answer as a line of answers.jsonl."""

import base64
import functools
import itertools
import json
import os
import sys
from collections import Counter
from dataclasses import dataclass
from typing import Any

import requests
import schemathesis

API = os.environ["API"]
ADMIN = {"Authorization": f"Bearer {os.environ['ADMIN_TOKEN']}"}
REDIRECT_URI = "https://shop.example.com/callback"


def only_loopback(event: str, args: tuple[Any, ...]) -> None:
    if event == "socket.connect" and args[1][0] != "127.0.0.1":
        raise PermissionError(f"{args[1]} is not on loopback")


sys.addaudithook(only_loopback)


@dataclass
class User:
    id: str
    session: str
    bearer: dict[str, str]
    refresh: str
    may_have_ended: bool = False


http = requests.Session()
numbers = itertools.count()
calls: Counter[str] = Counter()
user: User | None = None


def call(method: str, path: str, headers: dict[str, str], body: object = None) -> Any:
    response = http.request(method, API + path, headers=headers, json=body, allow_redirects=False, timeout=10)
    response.raise_for_status()
    return response.json()


def signed_in() -> User:
    """The same user for as long as their session lives, and then a new one, whose address is verified."""
    global user
    if user and user.may_have_ended and not http.get(f"{API}/me", headers=user.bearer, timeout=10).ok:
        user = None
    if not user:
        new = {"email": f"user{next(numbers)}@example.org", "password": "a long enough phrase", "emailVerified": True}
        id = call("POST", "/admin/users", ADMIN, new)["user"]["id"]
        tokens = call("POST", f"/admin/users/{id}/sessions", ADMIN, {"transport": "body"})
        bearer = {"Authorization": f"Bearer {tokens['accessToken']}"}
        user = User(id, call("GET", "/me", bearer)["sessionId"], bearer, tokens["refreshToken"])
    user.may_have_ended = False
    return user


@functools.cache
def oauth_client() -> dict[str, Any]:
    grants = ["authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:device_code"]
    return call("POST", "/admin/clients", ADMIN, {"client_name": "Shop", "redirect_uris": [REDIRECT_URI], "grant_types": grants})


def use_real_client(case: schemathesis.Case) -> None:
    """Lets a request of OAuth get past the check of its client."""
    client = oauth_client()
    if case.operation.path == "/oauth/authorize":
        parameters = case.query if case.method == "GET" else case.body
        if isinstance(parameters, dict):
            parameters.update(client_id=client["client_id"], redirect_uri=REDIRECT_URI, response_type="code")
    if "clientSecret" in schemes(case):
        case.headers["Authorization"] = "Basic " + base64.b64encode(f"{client['client_id']}:{client['client_secret']}".encode()).decode()
        if isinstance(case.body, dict):
            case.body.pop("client_id", None)
            case.body.pop("client_secret", None)
    if case.operation.path == "/oauth/introspect" and isinstance(case.body, dict):
        case.body["token"] = signed_in().bearer["Authorization"].removeprefix("Bearer ")


def schemes(case: schemathesis.Case) -> set[str]:
    return {name for option in case.operation.definition.raw.get("security", []) for name in option}


def real_parameters(path: str) -> dict[str, str]:
    if path.startswith("/admin/users/"):
        return {"id": signed_in().id}
    if path.startswith("/sessions/"):
        return {"id": signed_in().session}
    return {"name": "acme"} if path.startswith("/providers/") else {}


@schemathesis.hook
def before_call(_: schemathesis.HookContext, case: schemathesis.Case, kwargs: dict[str, Any]) -> None:
    kwargs["allow_redirects"] = False
    if "adminToken" in schemes(case):
        case.headers.update(ADMIN)
    if "accessToken" in schemes(case):
        case.headers.update(signed_in().bearer)
    if "refreshCookie" in schemes(case):
        case.cookies["refreshToken"] = signed_in().refresh
    # A made-up id only ever finds a 404, so two requests in three get a real one.
    calls[case.operation.label] += 1
    if calls[case.operation.label] % 3:
        case.path_parameters.update(real_parameters(case.operation.path))
        case.query.pop("id", None)
        use_real_client(case)
        # And a made-up proof only ever finds a 400.
        case.headers.pop("DPoP", None)


@schemathesis.hook
def after_call(_: schemathesis.HookContext, case: schemathesis.Case, response: schemathesis.Response) -> None:
    if user and response.status_code < 300 and case.method != "GET":
        user.may_have_ended = True
        if case.operation.path == "/refresh" and "set-cookie" in response.headers:
            user.refresh = response.headers["set-cookie"][0].split(";")[0].removeprefix("refreshToken=")
    is_json = response.headers.get("content-type", [""])[0].startswith("application/json")
    code = response.json().get("code") if is_json else None
    answer = {"operation": case.operation.definition.raw["operationId"], "status": response.status_code, "code": code}
    with open("answers.jsonl", "a") as log:
        print(json.dumps(answer), file=log)
