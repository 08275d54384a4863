// Keeps #live up to date, and loads the page anew once it is no longer live.
async function refresh() {
  const response = await fetch(location.href);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("live");
  const shown = document.getElementById("live");
  if (!fresh) return location.reload();
  if (!fresh.isEqualNode(shown)) shown.replaceWith(fresh);
  setTimeout(refresh, 700);
}
setTimeout(refresh, 400);
