// What `render_page` was given as `data`.

export const DATA = JSON.parse(document.getElementById("data").textContent);
