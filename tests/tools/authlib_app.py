"""A Flask app that logs in with Authlib. It takes its port as an argument, and its client from the environment."""

import os
import secrets
import sys

from authlib.integrations.flask_client import OAuth, OAuthError
from flask import Flask, request, session, url_for

app = Flask(__name__)
app.secret_key = secrets.token_hex()
# With `form_post`, the browser comes back by a POST from another site, and sends no other kind of cookie.
app.config.update(SESSION_COOKIE_SAMESITE="None", SESSION_COOKIE_SECURE=True)

pawl = OAuth(app).register(
    "pawl",
    server_metadata_url=f"{os.environ['ISSUER']}/.well-known/openid-configuration",
    client_id=os.environ["CLIENT_ID"],
    client_secret=os.environ["CLIENT_SECRET"],
    client_kwargs={"scope": "openid email", "code_challenge_method": "S256"},
)


@app.get("/login")
def login():
    return pawl.authorize_redirect(url_for("callback", _external=True), **request.args)


@app.route("/callback", methods=["GET", "POST"])
def callback():
    session["token"] = pawl.authorize_access_token()
    return f"Hello, {session['token']['userinfo']['email']}, by {request.method}"


@app.get("/refresh")
def refresh():
    try:
        token = pawl.fetch_access_token(grant_type="refresh_token", refresh_token=session["token"]["refresh_token"])
    except OAuthError as failure:
        return f"Refused: {failure.error}"
    return f"Still {pawl.userinfo(token=token)['email']}"


@app.get("/logout")
def logout():
    """Keeps the tokens, so that the test can see Pawl refuse them."""
    return pawl.logout_redirect(url_for("bye", _external=True), id_token_hint=session["token"]["id_token"])


@app.get("/bye")
def bye():
    pawl.validate_logout_response()
    return "Goodbye"


app.run("127.0.0.1", int(sys.argv[1]))
