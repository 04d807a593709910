"""Fill a template of `templates/`, escaping every value, into a page that needs no other file."""

import base64
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined


def data_uri(image: bytes, ending: str = "png") -> str:
    """An image as the `src` of an <img>."""
    kind = "svg+xml" if ending == "svg" else ending
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def render_page(template: str, **values: Any) -> str:
    """Templates extend base.html, and show a Table as `{{ table.html() | safe }}`."""
    environment = Environment(
        loader=PackageLoader("hopbench.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(**values)
