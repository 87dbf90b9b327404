"""The frame of the HTML page. It steps through the solve if scripts run, and is whole if not."""

from __future__ import annotations

from .document import Picture, Stage

# Every rule is scoped, since a notebook puts this page inside its own.
_STYLE = """
.pivotlp { font: 16px/1.5 system-ui, sans-serif; max-width: 54em; margin: 1em auto; padding: 0 1em }
.pivotlp h2 { border-bottom: 1px solid #8886; margin-top: 1.6em }
.pivotlp .wide { overflow-x: auto }
.pivotlp .lines { margin-left: 1.5em }
.pivotlp table { border-collapse: collapse; font-variant-numeric: tabular-nums }
.pivotlp th, .pivotlp td { padding: .2em .7em; text-align: right; white-space: nowrap }
.pivotlp th:first-child { text-align: left }
.pivotlp tr.rule { border-top: 1px solid #888 }
.pivotlp th.rule, .pivotlp td.rule { border-left: 1px solid #888 }
.pivotlp .cross { background: #ffd54a30 }
.pivotlp mark { background: #ffd54a; color: #000; padding: .15em .4em; margin: -.4em }
.pivotlp figure { margin: 1em 0 }
.pivotlp svg { width: 100%; height: auto }
.pivotlp nav { display: flex; gap: .8em; align-items: center; margin: 1em 0 }
.pivotlp nav input { flex: 1 }
@media screen { .pivotlp .later { display: none } }
@media print { .pivotlp nav { display: none } }
"""

# A notebook runs this again for each page, so it takes those that have no controls yet.
_SCRIPT = """
for (const page of document.querySelectorAll(".pivotlp:not([tabindex])")) {
  const stages = [...page.querySelectorAll("[data-stage]")];
  const last = Number(stages[stages.length - 1].dataset.stage);
  const nav = document.createElement("nav");
  const add = (tag, own) => nav.appendChild(Object.assign(document.createElement(tag), own));
  const back = add("button", {textContent: "Back"});
  const slider = add("input", {type: "range", min: 0, max: last, value: 0, ariaLabel: "Step"});
  const next = add("button", {textContent: "Next"});
  const place = add("output", {});
  const show = (wanted) => {
    const now = slider.value = Math.max(0, Math.min(last, wanted));
    for (const stage of stages) {
      stage.classList.toggle("later", Number(stage.dataset.stage) !== now);
    }
    for (const move of page.querySelectorAll("[data-move]")) {
      move.classList.toggle("later", Number(move.dataset.move) > now);
    }
    place.textContent = now < last ? `Step ${now + 1} of ${last}` : "Result";
  };
  back.onclick = () => show(Number(slider.value) - 1);
  next.onclick = () => show(Number(slider.value) + 1);
  slider.oninput = () => show(Number(slider.value));
  page.tabIndex = 0;
  const isAlone = page.parentNode === document.body && document.body.childElementCount <= 2;
  (isAlone ? document : page).addEventListener("keydown", (event) => {
    const change = {ArrowLeft: -1, ArrowRight: 1}[event.key];
    if (!change || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    show(Number(slider.value) + change);
  });
  if (isAlone) document.documentElement.style.colorScheme = "light dark";
  stages[0].before(nav, ...page.querySelectorAll("figure"));
  show(0);
}
"""


def part_for(block: Stage | Picture) -> str:
    if isinstance(block, Picture):
        return f"<figure>{block.svg}</figure>"
    stage = "" if block.steps is None else f' data-stage="{block.steps}"'
    return f"</section><section{stage}>"


def whole(title: str, body: str) -> str:
    """A notebook looks for mathematics between dollar signs, but not in the last two classes."""
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{_STYLE}</style>
</head>
<body>
<div class="pivotlp tex2jax_ignore mathjax_ignore"><section>
{body}
</section></div>
<script>{_SCRIPT}</script>
</body>
</html>"""
