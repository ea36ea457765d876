// Resolves a name from this folder, where the npm peers are installed.
exports.load = (/** @type {string} */ name) => import(name);
