import { root } from '../shell.js';

/**
 * A platform with a prebuilt binary.
 * @typedef {object} Target
 * @property {string} name
 * @property {string} platform
 * @property {string} arch
 * @property {'glibc' | 'musl'} [libc]
 * @property {string} triple zig's name for it, with the oldest system that it runs on
 * @property {string} wheel the tag of its OpenBLAS wheel
 * @property {string} sha256 that wheel's hash
 */

/** @type {Target[]} */
export const TARGETS = [
  {
    name: 'linux-x64',
    platform: 'linux',
    arch: 'x64',
    libc: 'glibc',
    triple: 'x86_64-linux-gnu.2.28',
    wheel: 'manylinux_2_28_x86_64',
    sha256: '0595f94cd58c1f8a0d90c975621f4587337a003916b1979e834ebdf2cb5d9504',
  },
  {
    name: 'linux-x64-musl',
    platform: 'linux',
    arch: 'x64',
    libc: 'musl',
    triple: 'x86_64-linux-musl',
    wheel: 'musllinux_1_2_x86_64',
    sha256: '46fac855d3c05004f9ee111eeeeb0aeb076c6411fc6f87c34a49b8ba729c4c38',
  },
  {
    name: 'linux-arm64',
    platform: 'linux',
    arch: 'arm64',
    libc: 'glibc',
    triple: 'aarch64-linux-gnu.2.28',
    wheel: 'manylinux_2_28_aarch64',
    sha256: 'e085dddbc5b9aa130f83def515d31c440e69f387a90c7e63b154a5575b4466bc',
  },
  {
    name: 'win32-x64',
    platform: 'win32',
    arch: 'x64',
    triple: 'x86_64-windows-gnu',
    wheel: 'win_amd64',
    sha256: '963e311354df08856c22aad17d77209448d2d8fc3bc4b3b1d87912828797cf13',
  },
  {
    name: 'darwin-arm64',
    platform: 'darwin',
    arch: 'arm64',
    triple: 'aarch64-macos.11.0',
    wheel: 'macosx_11_0_arm64',
    sha256: '813bb8101da2f64555c4a5e71c3714539d92b0b4f1841ec12b80d50e56cde46c',
  },
  {
    name: 'darwin-x64',
    platform: 'darwin',
    arch: 'x64',
    triple: 'x86_64-macos.11.0',
    wheel: 'macosx_10_13_x86_64',
    sha256: '85d42ee10fd207ed6014273dcb9236ab1a65d21357f278b3aa0a78e8189665a8',
  },
];

/**
 * The names of a target's files. Those for glibc and for musl share a folder.
 * @param {Pick<Target, 'platform' | 'arch' | 'libc'>} target
 */
export function filesOf({ platform, arch, libc }) {
  const own = libc === 'musl' ? '.musl' : '';
  const suffix = { win32: '.dll', darwin: '.dylib' }[platform] ?? '.so';
  const folder = `prebuilds/${platform}-${arch}`;
  return {
    folder,
    addon: `${root}${folder}/corvec${libc ? `.${libc}` : ''}.node`,
    blas: `${root}${folder}/libcorvec-blas${own}${suffix}`,
    highs: `${root}${folder}/libcorvec-highs${own}${suffix}`,
    licenses: `${root}${folder}/licenses${own}`,
    stamp: `${root}${folder}/source${own}.sha256`,
  };
}
