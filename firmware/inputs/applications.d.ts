export interface Look {
  seed: number;
  grain: boolean;
}

export interface Application {
  /** In the order of their calls. */
  stages: string[];
  inputExtension: string;
  outputExtension: string;
  /** An input file. `count` is of pictures or frames, where the format holds several. */
  draw(options: Look & { count?: number }): Buffer;
}

export const KINDS: Record<"smooth" | "noisy", Look>;
export const APPLICATIONS: Record<"image" | "yuv" | "jpeg", Application>;
