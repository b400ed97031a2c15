// What a page shows: the words and controls in view, and any text that is faint, cut or overlapped.
() => {
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  const rgba = (colour) => {
    pen.clearRect(0, 0, 1, 1);
    pen.fillStyle = colour;
    pen.fillRect(0, 0, 1, 1);
    const [r, g, b, a] = pen.getImageData(0, 0, 1, 1).data;
    return [r, g, b, a / 255];
  };
  const over = (top, below, alpha = top[3]) =>
    below.map((part, i) => (i < 3 ? alpha * top[i] + (1 - alpha) * part : 1));
  const luminance = (colour) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, i) => {
      const part = colour[i] / 255;
      return sum + weight * (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
    }, 0);
  const lineage = (element) => (element ? [...lineage(element.parentElement), element] : []);
  const isInView = (box) => box.top < innerHeight - 4 && box.bottom > 0 && box.right > 0;
  const isShown = (element) =>
    element.checkVisibility({ opacityProperty: true, visibilityProperty: true }) &&
    !element.closest("details:not([open]) > :not(summary), canvas, [inert], #js-plotly-tester");

  const texts = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const [element, range] = [walker.currentNode.parentElement, document.createRange()];
    range.selectNode(walker.currentNode);
    const [text, box] = [walker.currentNode.data.trim(), range.getBoundingClientRect()];
    const isIcon = getComputedStyle(element).fontFamily.includes("Material");
    const isTiny = lineage(element).some((one) => one.offsetWidth === 1);
    if (text && box.width > 1 && isShown(element) && !isIcon && !isTiny)
      texts.push({ element, text, box });
  }

  const contrast = ({ element, box }) => {
    const [style, line] = [getComputedStyle(element), lineage(element).map((one) => getComputedStyle(one))];
    const isDrawn = element instanceof SVGElement;
    // A slider's value stands above the thumb that holds it. A page's ground is behind all of it.
    const isBehind = (one) => one.offsetHeight > 100 || one.getBoundingClientRect().top < (box.top + box.bottom) / 2;
    const grounds = lineage(element).filter(isBehind).map((one) => getComputedStyle(one).backgroundColor);
    let ground = grounds.reduce((below, one) => over(rgba(one), below), [255, 255, 255, 1]);
    if (isDrawn && style.stroke !== "none") ground = rgba(style.stroke); // a halo
    const ink = rgba(isDrawn && style.fill !== "currentcolor" ? style.fill : style.color);
    const opacity = line.reduce((all, one) => all * one.opacity, ink[3] * (isDrawn ? style.fillOpacity : 1));
    const [dark, light] = [over(ink, ground, opacity), ground].map(luminance).sort((a, b) => a - b);
    const size = parseFloat(style.fontSize);
    const isLarge = size >= 24 || (size >= 18.66 && style.fontWeight >= 700);
    return { ratio: (light + 0.05) / (dark + 0.05), needed: isLarge ? 3 : 4.5 };
  };
  // Text on a marker or a heat map's cell has a ground that styles do not tell.
  const isOnAMark = ({ element }) =>
    element.closest(".textpoint, .heatmap-label, .bartext-inside, .sankey") &&
    getComputedStyle(element).stroke === "none";
  const faint = texts
    .filter((one) => !one.element.closest("[disabled], [data-disabled]") && !isOnAMark(one))
    .map((one) => ({ ...one, ...contrast(one) }))
    .filter(({ ratio, needed }) => ratio < needed)
    .map(({ text, ratio }) => `${text} (${ratio.toFixed(1)})`);

  const cut = texts
    .filter(({ element, box }) =>
      lineage(element).some((one) => {
        const frame = one.getBoundingClientRect();
        const hides = one.matches("svg.main-svg") || getComputedStyle(one).overflowX === "hidden";
        const isOut = box.left < frame.left - 2 || box.right > frame.right + 2;
        const isOver = one.matches("svg") && (box.top < frame.top - 3 || box.bottom > frame.bottom + 3);
        return hides && (isOut || isOver);
      }),
    )
    .map(({ text }) => text);

  const drawn = texts.filter(({ element }) => element.closest("svg") && !element.closest("[transform*='rotate(']:not([transform*='rotate(0'])"));
  const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
  const overlapping = drawn.flatMap((a, i) =>
    drawn
      .slice(0, i)
      .filter((b) => shared(a.box, b.box, "left", "right") > 2 && shared(a.box, b.box, "top", "bottom") > 7)
      .map((b) => `${a.text} / ${b.text}`),
  );

  const kinds = "Selectbox MultiSelect Slider FileUploader Button DownloadButton ButtonGroup Checkbox TextInput NumberInput Popover";
  const widgets = (selector) => [...document.querySelectorAll(selector)].filter(isShown);
  const controls = widgets(kinds.split(" ").map((kind) => `[data-testid="st${kind}"]`).join());
  const inView = (element) => isInView(element.getBoundingClientRect());
  const tabStop = ":is(input, button, textarea, [tabindex]):not([tabindex='-1'])";
  const words = [
    ...texts.filter(({ box }) => isInView(box)).map(({ text }) => text),
    ...widgets("input[role=combobox]").filter(inView).map(({ value }) => value),
  ].flatMap((text) => text.split(/\s+/).filter((word) => /[\p{L}\d]/u.test(word)));
  return {
    words,
    controls: controls.filter(inView).length,
    folds: widgets("summary").filter(inView).length,
    faint,
    cut,
    overlapping,
    unreachable: controls.filter((one) => !one.querySelector(tabStop)).map((one) => one.innerText),
  };
}
