// Draws the report. All text enters the page as text nodes, never as markup.
'use strict';

const report = JSON.parse(document.getElementById('report').textContent);
const main = document.querySelector('main');
const charts = [];

const COLOURS = { alder: '#2e7d4f', btree: '#2e7d4f', rocksdb: '#d9822b' };
const BASELINE_COLOUR = '#87929d';
const OTHER_COLOUR = '#5b8fc7';

function add(parent, tag, className = '', text = '') {
  const element = parent.appendChild(document.createElement(tag));
  element.className = className;
  element.textContent = text;
  return element;
}

function number(value) {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}

function ratio(value) {
  return value === undefined ? '' : value.toFixed(2) + '×';
}

/** Adds a table whose columns after the first `labels` hold numbers. */
function table(parent, labels, header, rows) {
  const element = add(parent, 'table', 'figures');
  return [header, ...rows].map((cells, row) => {
    const line = add(element, 'tr');
    cells.forEach((cell, column) => add(line, row ? 'td' : 'th', column < labels ? '' : 'number', cell));
    return line;
  }).slice(1);
}

function colour(peer) {
  return COLOURS[peer] ?? (report.baselines.includes(peer) ? BASELINE_COLOUR : OTHER_COLOUR);
}

/** A bar for each peer's median, and on it a dot for each round. */
function chartOptions(scores) {
  const peers = { type: 'category', inverse: true, axisTick: { show: false }, axisLine: { show: false } };
  return {
    animation: false,
    grid: { left: 0, right: 4, top: 4, bottom: 4, containLabel: true },
    xAxis: {
      type: 'value',
      splitNumber: 4,
      axisLabel: { formatter: value => value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 }) },
      splitLine: { lineStyle: { color: '#edf0ec' } },
    },
    yAxis: [
      { ...peers, data: scores.map(score => score.peer), axisLabel: { color: '#1f2a24' } },
      { ...peers, data: scores.map(score => number(score.median)), axisLabel: { color: '#1f2a24', fontWeight: 'bold' } },
    ],
    series: [
      {
        type: 'bar',
        silent: true,
        barWidth: 16,
        data: scores.map(score => ({ value: score.median, itemStyle: { color: colour(score.peer) } })),
      },
      {
        type: 'scatter',
        silent: true,
        symbolSize: 6,
        itemStyle: { color: '#1f2a24', borderColor: '#fff', opacity: 1 },
        data: scores.flatMap((score, row) => score.samples.length < 2 ? [] : score.samples.map(sample => [sample, row])),
      },
    ],
  };
}

function addFigure(grid, figure) {
  const card = add(grid, 'section', 'card');
  add(card, 'h3', '', figure.name ? `${figure.group}: ${figure.name}` : figure.group);
  add(card, 'p', 'note', `${figure.unit}, ${figure.kind === 'RATE' ? 'higher' : 'lower'} is better`);
  const canvas = add(card, 'div', 'chart');
  canvas.style.height = `${figure.scores.length * 26 + 34}px`;
  charts.push({ canvas, options: chartOptions(figure.scores) });
  const baselines = report.baselines.filter(peer => figure.scores.some(score => peer in score.ratios));
  const verb = figure.kind === 'SIZE' ? 'share of' : 'speed-up on';
  table(card, 1, ['', 'least', 'most', ...baselines.map(peer => `${verb} ${peer}`)],
    figure.scores.map(score => [
      score.peer, number(score.min), number(score.max), ...baselines.map(peer => ratio(score.ratios[peer])),
    ]));
}

function addRuns() {
  const bad = run => run.result !== undefined && run.result !== 'ok';
  if (report.runs.some(bad)) {
    add(main, 'p', 'alert', 'A run failed or gave a wrong result. Its figures mean nothing.');
  }
  add(main, 'h2', '', 'Runs');
  const columns = [...new Set(report.runs.flatMap(Object.keys))];
  const cell = value => typeof value === 'number' ? number(value) : value ?? '';
  const labels = Math.max(1, columns.findIndex(column => typeof report.runs[0][column] === 'number'));
  table(add(main, 'div', 'card'), labels,
    columns.map(column => column.replace(/[A-Z]/g, letter => ' ' + letter.toLowerCase())),
    report.runs.map(run => columns.map(column => cell(run[column]))))
    .forEach((line, row) => line.classList.toggle('alert', bad(report.runs[row])));
}

function addVerdict(grid, verdict) {
  const card = add(grid, 'section', `card verdict ${verdict.result}`);
  add(card, 'h2', '', verdict.headline);
  verdict.lines.forEach(line => add(card, 'p', '', line));
  for (const [store, lines] of Object.entries(verdict.settings)) {
    add(card, 'p', 'note', `To use ${store}:`);
    add(card, 'pre', '', lines.join('\n'));
  }
}

function addFacts(grid, title, facts) {
  const card = add(grid, 'section', 'card');
  add(card, 'h3', '', title);
  const element = add(card, 'table');
  for (const [name, value] of Object.entries(facts)) {
    const line = add(element, 'tr');
    add(line, 'th', '', name);
    add(line, 'td', '', value);
  }
}

document.title = report.title;
add(main, 'h1', '', report.title);
if (report.verdicts.length) {
  const grid = add(main, 'div', 'verdicts');
  report.verdicts.forEach(verdict => addVerdict(grid, verdict));
}
add(main, 'p', 'note', 'A bar is the median of the rounds, and a dot is one round. Compare figures within this page only.');
if (report.runs.length) {
  addRuns();
}

// The first figure of each group leads; the others follow, by quantity.
const leading = report.figures.filter(figure => report.figures.find(first => first.group === figure.group) === figure);
const others = report.figures.filter(figure => !leading.includes(figure));
const names = others.map(figure => figure.name);
others.sort((one, other) => names.indexOf(one.name) - names.indexOf(other.name));
for (const [heading, figures] of [['Results', leading], ['Details', others]]) {
  if (figures.length) {
    add(main, 'h2', '', heading);
    const grid = add(main, 'div', 'grid');
    figures.forEach(figure => addFigure(grid, figure));
  }
  if (figures === leading) {
    add(main, 'h2', '', 'Method');
    const grid = add(main, 'div', 'grid');
    addFacts(grid, 'Settings', report.settings);
    addFacts(grid, 'Machine', report.machine);
  }
}

for (const { canvas, options } of charts) {
  const chart = echarts.init(canvas, null, { renderer: 'svg' });
  chart.setOption(options);
  window.addEventListener('resize', () => chart.resize());
}
