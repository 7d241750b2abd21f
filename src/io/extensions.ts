/** What a file's name says of its format. */
import { extname } from 'node:path';

export const extensionOf = (path: string): string => extname(path).toLowerCase();

/** How to convert what people are likely to bring in other formats. */
const CONVERSIONS: readonly (readonly [ending: RegExp, fix: string])[] = [
  [
    /(\.(pth?|ckpt)|pytorch_model\.bin)(:.*)?$/,
    "in Python, `safetensors.torch.save_file(torch.load(FILE), 'a.safetensors')` for a state dict, or `np.save('a.npy', torch.load(FILE).numpy())` for one tensor",
  ],
  [
    /\.mat(:.*)?$/,
    "in MATLAB, `writematrix(A, 'a.csv')`; in Python, with `A = scipy.io.loadmat(FILE)['A']`, `np.save('a.npy', A)` or, if it is sparse, `scipy.io.mmwrite('a.mtx', A)`",
  ],
  [/\.(h5|hdf5|pkl|pickle)$/, "load it in Python, and save its arrays by name: `np.savez('a.npz', w=w, b=b)`"],
  [/\.(gz|tgz|tar|zip|bz2|xz|zst)$/, 'unpack it first'],
  [/\.(bmp|gif|p[bgpna]m|heic|avif)$/, "make a PNG of it, as with ImageMagick's `convert FILE a.png`"],
  [/\.(xlsx?|ods)$/, 'save the sheet as CSV'],
  [/\.(bin|raw|dat)$/, "if it is text, name it .txt; else `np.save('a.npy', np.fromfile(FILE, dtype).reshape(H, W))`"],
];

export const conversionFor = (path: string): string | undefined =>
  CONVERSIONS.find(([ending]) => ending.test(path.toLowerCase()))?.[1];
