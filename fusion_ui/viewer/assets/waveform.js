// A waveform, from each column's lowest and highest sample as bytes.

export function drawWaveform(context, { x, lows, highs }, projection, top, height) {
  const [left, right] = x.map((time) => projection.x(time));
  const across = (column) => left + ((column + 0.5) * (right - left)) / lows.length;
  const down = (code) => top + 1 + (1 - code / 255) * (height - 2);
  context.beginPath();
  highs.forEach((code, column) => context.lineTo(across(column), down(code)));
  for (let column = lows.length - 1; column >= 0; column--) context.lineTo(across(column), down(lows[column]));
  Object.assign(context, { fillStyle: "#7d8390", strokeStyle: "#7d8390", lineWidth: 1, lineJoin: "bevel" });
  context.fill();
  context.stroke();
}
