declare module 'node-gyp-build/node-gyp-build.js' {
  const loader: { resolve(folder: string): string };
  export default loader;
}
