declare const DASHBOARD_PAGE: string;

/** page.html with its style and script inside, which tsup.config.ts puts in. Unlike a file, it survives an app's bundler. */
export const page: string = DASHBOARD_PAGE;
