/** Escapes what a terminal would act on or hide: control characters, line breaks and direction marks. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    const digits = character.codePointAt(0)!.toString(16).padStart(2, "0");
    return digits.length === 2 ? `\\x${digits}` : `\\u{${digits}}`;
  });
}
