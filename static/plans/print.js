document.getElementById("print").addEventListener("click", () => window.print());
document.getElementById("only")?.addEventListener("change", (event) => event.target.form.submit());
