//! A graph as standalone shader code, for other people's shaders to call.

use naga::back::{glsl, hlsl, msl};

use super::check::validated;
use super::coordinates::Coordinates;
use super::kernel::offsets_from_p;
use super::writer::{Arithmetic, Writer, emit};
use crate::error::{Error, Result, refuse, spelled};
use crate::lattice::Tile;
use crate::plan::{Plan, View};
use crate::program::Program;
use crate::shaders::Name;

/// A shading language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// WebGPU's, with comments.
    #[default]
    Wgsl,
    /// GLSL 4.50, translated by naga.
    Glsl,
    /// HLSL for shader model 5, translated by naga.
    Hlsl,
    /// Metal's, translated by naga.
    Msl,
}

spelled!(Language as "language" { Wgsl = "wgsl", Glsl = "glsl", Hlsl = "hlsl", Msl = "msl" });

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
    /// Goes before every name, so that two graphs can share a module: `rock_` gives `rock_noise`.
    pub prefix: String,
    /// Also writes `noise_gradient`.
    pub gradient: bool,
    /// The group and the binding of the table, if there is one.
    pub binding: [u32; 2],
}

/// An exported shader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shader {
    /// The code, which has functions and no entry point.
    pub source: String,
    /// For wavelet noise, the content of the read-only storage buffer that the code binds.
    pub table: Option<Vec<u8>>,
}

impl Program {
    /// Writes `fn noise(p: vec2<f32>) -> f32`, or its 3D or 4D form, with all that it calls.
    /// Packed channels come back as a vector.
    pub fn shader(&self, options: &ShaderOptions) -> Result<Shader> {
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
        if options.gradient && self.channels() > 1 {
            refuse!("a gradient needs one output, not {}", self.channels());
        }
        let plan = self.plan(View::UNBOUNDED)?;
        let wgsl = wgsl(&plan, options)?;
        let table = (!plan.tiles.is_empty()).then(|| Tile::joined(&plan.tiles));
        let (code, name) = match language {
            Language::Wgsl => (wgsl, format!("{prefix}noise")),
            _ => translate(&wgsl, &plan, options).map_err(|error| {
                Error::Unsupported(format!("naga could not write {language}: {error}"))
            })?,
        };
        let bounds: Vec<String> = plan
            .bounds
            .iter()
            .map(|it| format!("{} to {}", it.low as f32, it.high as f32))
            .collect();
        let mut header = format!(
            "// {}D noise, written by noisewright. Call {name}(p), which returns {}.\n\
             // A 32-bit position is good to 2^-24 of its size: keep p within a few hundred of the finest cells.\n",
            plan.dimensions,
            bounds.join(", "),
        );
        if let Some(table) = &table {
            header += &format!(
                "// Bind the wavelet table of {} bytes as a read-only storage buffer.\n",
                table.len()
            );
        }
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
    module.replace(Name::tiles, |tiles| {
        format!("@group({group}) @binding({binding}) var<storage, read> {tiles}: array<f32>;")
    });
    let rows: Vec<String> = writer
        .numbers
        .finish()
        .rows
        .iter()
        .map(|[a, b, c, d]| format!("    vec4({a:#010X}u, {b:#010X}u, {c:#010X}u, {d:#010X}u),\n"))
        .collect();
    module.replace(Name::params, |params| {
        format!(
            "var<private> {params}: array<vec4<u32>, {}> = array(\n{});",
            rows.len(),
            rows.concat()
        )
    });
    Ok(module.link(&format!("{name}_"))?.text)
}

/// The code in another language, and what that language lets the main function be called.
fn translate(
    wgsl: &str,
    plan: &Plan,
    options: &ShaderOptions,
) -> Result<(String, String), Box<dyn std::error::Error>> {
    let name = format!("{}noise", options.prefix);
    let point = format!("p.{}", &"xyzw"[..plan.dimensions]);
    // naga writes only the GLSL that an entry point uses. It is cut off again below.
    let more =
        if options.gradient { format!("_ = {name}_gradient({point});") } else { String::new() };
    let entry = format!(
        "@fragment fn main(@builtin(position) p: vec4<f32>) {{ _ = {name}({point}); {more} }}"
    );
    let entry = if options.language == Language::Glsl { &entry } else { "" };
    let (module, info) = validated(&format!("{wgsl}{entry}"))?;
    let mut code = String::new();
    match options.language {
        Language::Glsl => {
            let binding =
                naga::ResourceBinding { group: options.binding[0], binding: options.binding[1] };
            let binding_map = [(binding, u8::try_from(options.binding[1])?)].into();
            let settings = glsl::Options {
                version: glsl::Version::Desktop(450),
                binding_map,
                ..Default::default()
            };
            let stage = glsl::PipelineOptions {
                shader_stage: naga::ShaderStage::Fragment,
                entry_point: "main".into(),
                multiview: None,
            };
            glsl::Writer::new(
                &mut code,
                &module,
                &info,
                &settings,
                &stage,
                naga::proc::BoundsCheckPolicies::default(),
            )?
            .write()?;
            code.truncate(code.rfind("void main()").unwrap_or(code.len()));
        }
        Language::Hlsl => {
            let shader_model = hlsl::ShaderModel::V5_0;
            let settings = hlsl::Options {
                shader_model,
                fake_missing_bindings: true,
                force_loop_bounding: false,
                ..Default::default()
            };
            hlsl::Writer::new(&mut code, &settings, &hlsl::PipelineOptions::default())
                .write(&module, &info, None)?;
        }
        Language::Wgsl => code += wgsl,
        Language::Msl => {
            let settings = msl::Options {
                lang_version: (2, 0),
                force_loop_bounding: false,
                ..Default::default()
            };
            code =
                msl::write_string(&module, &info, &settings, &msl::PipelineOptions::default())?.0;
        }
    }
    // Where the name is reserved, as `noise` is in HLSL, naga adds an underscore.
    let renamed = code.contains(&format!(" {name}_("));
    Ok((code, if renamed { name + "_" } else { name }))
}
