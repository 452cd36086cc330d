// Refuses a file that is too large before it is sent.
document.addEventListener("change", ({ target: input }) => {
  if (!input.dataset?.maxBytes) return;
  const limit = Number(input.dataset.maxBytes);
  const tooLarge = input.files[0]?.size > limit;
  const megabytes = limit / Number(input.dataset.megabyte);
  input.setCustomValidity(tooLarge ? `This file is larger than ${megabytes} MB, which is the limit.` : "");
  if (tooLarge) input.reportValidity();
});
