//! Draws a figure with plotters, as SVG and as PNG.

mod canvas;
mod colour;
mod layout;
mod scale;

use std::sync::Once;

use base64::Engine;
use plotters::prelude::*;

use self::canvas::Canvas;
use self::layout::Layout;
use crate::error::{Error, Result};
use crate::figure::Figure;

/// Device pixels per pixel of the layout. Plotters rounds to whole ones and leaves lines jagged,
/// so it draws large, and the PNG is then halved.
const ZOOM: f64 = 4.0;
const FONT: &str = "DejaVu Sans";

#[derive(Debug)]
pub(super) struct Drawing {
    pub svg: String,
    pub png: Vec<u8>,
}

pub(super) fn draw(figure: &Figure) -> Result<Drawing> {
    Ok(Drawing { svg: svg(figure)?, png: laid_out(figure, as_png)? })
}

pub(super) fn svg(figure: &Figure) -> Result<String> {
    laid_out(figure, as_svg)
}

fn laid_out<T>(figure: &Figure, paint: fn(&Figure, &Layout) -> Drawn<T>) -> Result<T> {
    static FONT_REGISTERED: Once = Once::new();
    // A font that did not load would show as an error when the first text is drawn.
    FONT_REGISTERED.call_once(|| {
        drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()))
    });
    paint(figure, &Layout::of(&figure.chart)).map_err(|error| {
        Error::Failed(format!("the plot `{}` cannot be drawn: {error}", figure.name))
    })
}

type Drawn<T> = std::result::Result<T, String>;

fn as_svg(figure: &Figure, layout: &Layout) -> Drawn<String> {
    let (mut text, (width, height)) = (String::new(), layout.device_size());
    Canvas::new(SVGBackend::with_string(&mut text, (width, height)), layout, true)
        .paint(&figure.chart)?;
    let body = text.split_once('\n').map_or("", |(_, body)| body);
    let body = body.replace(
        &format!("font-family=\"{FONT}\""),
        &format!("font-family=\"{FONT}, Verdana, sans-serif\""),
    );

    let title =
        askama::filters::escape(crate::words::printable(&figure.title), askama::filters::Html)
            .map_err(|error| error.to_string())?;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{}\" height=\"{}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\" stroke-linejoin=\"round\">\n<title>{title}</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n",
        layout.size.0, layout.size.1
    );
    // Plotters would write a map as one rectangle per pixel, so it goes in as an image.
    for (raster, [(left, top), (right, bottom)]) in layout.rasters(&figure.chart, 2.0) {
        let data = base64::prelude::BASE64_STANDARD.encode(encode_png(&raster.rgb, raster.size)?);
        svg += &format!(
            "<image x=\"{left}\" y=\"{top}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{data}\"/>\n",
            right - left,
            bottom - top
        );
    }
    Ok(svg + &body)
}

fn as_png(figure: &Figure, layout: &Layout) -> Drawn<Vec<u8>> {
    let (width, height) = layout.device_size();
    let mut pixels = vec![u8::MAX; 3 * (width * height) as usize];
    let mut backend = BitMapBackend::with_buffer(&mut pixels, (width, height));
    for (raster, [corner, _]) in layout.rasters(&figure.chart, ZOOM) {
        backend.blit_bitmap(corner, raster.size, &raster.rgb).map_err(|error| error.to_string())?;
    }
    Canvas::new(backend, layout, false).paint(&figure.chart)?;

    let row = 3 * width as usize;
    let mut halved = Vec::with_capacity(pixels.len() / 4);
    for rows in pixels.chunks_exact(2 * row) {
        for (above, below) in rows[..row].chunks_exact(6).zip(rows[row..].chunks_exact(6)) {
            let sum = |channel: usize| {
                [above[channel], above[channel + 3], below[channel], below[channel + 3]]
                    .map(u16::from)
                    .iter()
                    .sum::<u16>()
            };
            halved.extend([0, 1, 2].map(|channel| (sum(channel) / 4) as u8));
        }
    }
    encode_png(&halved, (width / 2, height / 2))
}

fn encode_png(rgb: &[u8], (width, height): (u32, u32)) -> Drawn<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::Up);
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(rgb).and_then(|()| writer.finish()));
    written.map(|()| bytes).map_err(|error| error.to_string())
}
