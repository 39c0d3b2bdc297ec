/** The whole page as text, with its style and script inside. scripts/build/dashboard.mjs makes it. */
export declare const page: string;
