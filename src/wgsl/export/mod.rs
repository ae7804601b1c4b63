//! A graph as standalone shader code, for other people's shaders to call.

mod header;
mod translate;

use super::coordinates::Coordinates;
use super::kernel::offsets_from_p;
use super::writer::{Arithmetic, Writer, emit};
use crate::error::{Error, Result, spelled};
use crate::plan::{Plan, Planes, Table, View};
use crate::program::Program;
use crate::shaders::Name;

/// A shading language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// WebGPU's, with comments.
    #[default]
    Wgsl,
    /// GLSL under `#version 450 core`, translated by naga.
    Glsl,
    /// HLSL for shader model 5, translated by naga.
    Hlsl,
    /// Metal's, translated by naga.
    Msl,
    /// GLSL with no `#version` line, to paste under your own: ES 3.00 (WebGL 2, three.js, Shadertoy), 3.30, or any
    /// later one.
    GlslEs,
}

spelled!(Language as "language" { Wgsl = "wgsl", Glsl = "glsl", GlslEs = "glsl-es", Hlsl = "hlsl", Msl = "msl" });

/// How a shader is exported.
///
/// ```
/// use noisewright::{Noise, ShaderOptions};
///
/// let mut options = ShaderOptions::default();
/// options.prefix = "rock_".into();
/// let shader = Noise::worley().compile(3)?.shader(&options)?;
/// assert!(shader.source.contains("fn rock_noise(p: vec3<f32>) -> f32"));
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ShaderOptions {
    /// The language to write.
    pub language: Language,
    /// A prefix for every name, so that two graphs can share a module: `rock_` gives `rock_noise`.
    pub prefix: String,
    /// Also writes `noise_gradient`.
    pub gradient: bool,
    /// Leaves out the recipe's erosion, sea level, `normalize` and inversion. A shader cannot erode, so
    /// eroded ground needs this.
    pub raw: bool,
    /// The group and the binding of the table, if there is one.
    pub binding: [u32; 2],
    /// The command that would write this code again, for its opening comment.
    pub command: Option<String>,
}

/// An exported shader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shader {
    /// The code, which has functions and no entry point.
    pub source: String,
    /// For wavelet noise and images, the 32-bit floats that the code reads. Its opening comment says how to
    /// bind them.
    pub table: Option<Vec<u8>>,
}

impl Program {
    /// Writes `fn noise(p: vec2<f32>) -> f32`, or its 3D or 4D form, with all that it calls.
    /// It gives what a float picture holds. Packed channels come back as a vector.
    pub fn shader(&self, options: &ShaderOptions) -> Result<Shader> {
        if options.raw { self.raw_shader(options) } else { self.finished()?.raw_shader(options) }
    }

    fn raw_shader(&self, options: &ShaderOptions) -> Result<Shader> {
        let ShaderOptions { prefix, language, .. } = options;
        let is_name = prefix.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && prefix.chars().next().is_none_or(|c| c.is_ascii_alphabetic());
        if !is_name || prefix.len() > 64 || prefix.contains("__") || prefix.starts_with("gl_") {
            return Err(Error::invalid(
                "prefix",
                format!("`{}`", prefix.escape_debug()),
                "a letter, then up to 63 letters, digits and single underscores",
            ));
        }
        if options.gradient {
            self.check_planes(Planes::Gradient(self.dimensions()))?;
        }
        let plan = self.plan(View::UNBOUNDED)?;
        plan.check_nesting()?;
        let wgsl = wgsl(&plan, options)?;
        let mut table = Table::joined(&plan.tables);
        table.resize(table.len().next_multiple_of(4 * header::TEXTURE_WIDTH), 0);
        let table = (!table.is_empty()).then_some(table);
        let code = translate::translate(wgsl, plan.dimensions, options).map_err(|error| {
            Error::Unsupported(format!("naga could not write {language}: {error}"))
        })?;
        let header = header::header(self, &plan, &code, table.as_deref(), options);
        Ok(Shader { source: format!("{header}\n{code}"), table })
    }
}

fn wgsl(plan: &Plan, options: &ShaderOptions) -> Result<String> {
    let name = format!("{}noise", options.prefix);
    let dimensions = plan.dimensions;
    let axes = &"xyzw"[..plan.dimensions];
    let mut writer = Writer::new(plan, Coordinates::Offsets([0.0; 4]), Arithmetic::Plain, true);
    let values: Vec<String> = plan.outputs.iter().map(|reg| format!("r{reg}")).collect();
    let (kind, value) = match values.len() {
        1 => ("f32".into(), values.concat()),
        count => (format!("vec{count}<f32>"), format!("vec{count}({})", values.join(", "))),
    };
    let function = |writer: &mut Writer, header: &str, result: &str| {
        writer.line(header);
        offsets_from_p(writer);
        plan.steps.iter().for_each(|step| writer.step(step));
        emit!(writer, "return {result};");
        writer.line("}");
    };
    function(&mut writer, &format!("fn {name}(p: vec{dimensions}<f32>) -> {kind} {{"), &value);
    if options.gradient {
        emit!(writer, "\nstruct {name}_Sample {{");
        writer.line("value: f32,");
        emit!(writer, "gradient: vec{dimensions}<f32>,");
        writer.line("}\n");
        writer.arithmetic = Arithmetic::Dual;
        let header = format!("fn {name}_gradient(p: vec{dimensions}<f32>) -> {name}_Sample {{");
        function(&mut writer, &header, &format!("{name}_Sample({value}[0].x, {value}[1].{axes})"));
    }
    let mut module = writer.module;
    let [group, binding] = options.binding;
    // With no length, Metal's functions would each take the buffer's size too. Any will do, since
    // the array becomes a pointer.
    let length = if options.language == Language::Msl { ", 1" } else { "" };
    module.replace(Name::tiles, |tiles| {
        format!(
            "@group({group}) @binding({binding}) var<storage, read> {tiles}: array<f32{length}>;"
        )
    });
    let rows: Vec<String> = writer
        .numbers
        .finish()
        .rows
        .iter()
        .map(|[a, b, c, d]| format!("    vec4({a:#010X}u, {b:#010X}u, {c:#010X}u, {d:#010X}u),\n"))
        .collect();
    // Metal has no variables outside functions. In WGSL, a constant array is copied where it is read.
    let keyword = if options.language == Language::Wgsl { "var<private>" } else { "const" };
    module.replace(Name::params, |params| {
        format!(
            "{keyword} {params}: array<vec4<u32>, {}> = array(\n{});",
            rows.len(),
            rows.concat()
        )
    });
    Ok(module.link(&format!("{name}_"))?.text)
}
