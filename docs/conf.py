"""The settings of the manual's site, which `make docs` builds.

The pages are plain Markdown that reads well in the repository. What only the site needs is made
here: its front page from the README, copies of the notebooks, and the API reference.
"""

import inspect
import re
import shutil
from importlib import import_module
from pathlib import Path

import refimpl

DOCS = Path(__file__).parent
GENERATED = DOCS / "generated"

project = "bogomolny-torus"
release = refimpl.__version__
root_doc = "index"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"
smartquotes = False

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_show_copyright = False
html_copy_source = False
html_static_path = ["_site"]
html_css_files = ["manual.css"]
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True


def _reference_pages():
    """Yield a page for each module that api.md lists. An object is described at its first name."""
    listed = re.findall(r"^\| \[`([\w.]+)`\]", (DOCS / "api.md").read_text("utf-8"), re.M)
    homes = {}
    for module in map(import_module, ["refimpl", *listed]):
        title = module.__name__
        lines = [title, "=" * len(title), "", f".. currentmodule:: {title}", ""]
        members = {name: getattr(module, name) for name in module.__all__}
        for name in sorted(members, key=lambda name: (inspect.isclass(members[name]), name)):
            member = members[name]
            if not (inspect.isclass(member) or inspect.isroutine(member)):
                lines += [f".. py:data:: {name}", "", f"   ``{member!r}``", ""]
            elif (home := homes.setdefault(member, f"{title}.{name}")) != f"{title}.{name}":
                lines += [f"``{name}`` is :py:obj:`{home}`.", ""]
            elif not inspect.isclass(member):
                lines += [f".. autofunction:: {name}", ""]
            else:
                # The constructors of results are not supported, so their signatures are hidden.
                built_by_users = "Parameters\n" in (member.__doc__ or "")
                lines += [f".. autoclass:: {name}{'' if built_by_users else '()'}"]
                lines += ["   :members:", ""]
        yield title, "\n".join(lines)


def _generate(app):
    shutil.rmtree(GENERATED, ignore_errors=True)
    shutil.copytree(DOCS.parent / "notebooks", GENERATED, ignore=shutil.ignore_patterns(".*"))
    for title, text in _reference_pages():
        (GENERATED / f"{title}.rst").write_text(text, encoding="utf-8")


def _toctree(entries, caption=None):
    options = [":hidden:"] + [f":caption: {caption}"] * bool(caption)
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def _front_page(index):
    """Return the README, with a menu made from the sections and links of index.md."""
    page = (DOCS.parent / "README.md").read_text("utf-8").replace("](docs/", "](")
    for section in index.split("\n## ")[1:]:
        links = re.findall(r"\[(.+?)\]\((.+?)\.md\)", section)
        entries = [f"{title.replace('`', '')} <{name}>" for title, name in links]
        page += _toctree(entries, section.partition("\n")[0])
    return page.replace(", [every page](index.md)", "")


def _adapt(app, name, source):
    """Point the repository's links at the site's copies, and add what only the site shows."""
    if name == "index":
        source[0] = _front_page(source[0])
    elif name == "notebooks":
        source[0] = source[0].replace("](../notebooks/", "](generated/")
        source[0] += _toctree(re.findall(r"\((generated/.+?)\.ipynb\)", source[0]))
    elif name == "api":
        pages = sorted(f"generated/{path.stem}" for path in GENERATED.glob("*.rst"))
        source[0] += "\n## Every function and class\n" + _toctree(pages).replace(
            ":hidden:", ":titlesonly:"
        )


def _escape_bars(app, what, name, member, options, lines):
    """Keep |φ| from being read as markup, except in code, where nothing is."""
    in_example = False
    for number, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[number] = re.sub(r"(`+.*?`+)|\|", lambda match: match[1] or r"\|", line)


def setup(app):
    app.connect("autodoc-process-docstring", _escape_bars)
    app.connect("builder-inited", _generate)
    app.connect("source-read", _adapt)
