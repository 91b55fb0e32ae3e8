// Loaded by a page whose job is still running.
setTimeout(() => location.reload(), 2000);
