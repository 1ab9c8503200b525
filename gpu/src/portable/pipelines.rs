//! The kernels as wgpu takes them.

use std::borrow::Cow;

use wgpu::naga::{self, Barrier, Statement};

use crate::kernels::Kernel;

/// A launch's arguments and its number of groups.
pub(super) const IMMEDIATES: u32 = 5 * 4;

pub(super) struct Pipelines {
    /// For two buffers of which the kernel only reads the first, and only the second.
    pub exchange: wgpu::BindGroupLayout,
    pub resident: wgpu::BindGroupLayout,
    /// In the order of [`Kernel::ALL`].
    pub kernels: Vec<wgpu::ComputePipeline>,
}

impl Pipelines {
    pub(super) fn new(device: &wgpu::Device) -> Result<Self, String> {
        let [exchange, resident] = [0, 1].map(|read_only| {
            let entries = [0, 1].map(|binding| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: wgpu::BindingType::Buffer {
                    ty: wgpu::BufferBindingType::Storage { read_only: binding == read_only },
                    has_dynamic_offset: false,
                    min_binding_size: None,
                },
                count: None,
            });
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&exchange), Some(&resident), Some(&resident)],
            immediate_size: IMMEDIATES,
        });
        let pipeline = |kernel: Kernel| {
            let (label, source) = (Some(kernel.name()), wgpu::ShaderSource::Naga(Cow::Owned(parse(kernel)?)));
            Ok(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&layout),
                module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
                entry_point: None,
                compilation_options: wgpu::PipelineCompilationOptions {
                    zero_initialize_workgroup_memory: false,
                    ..Default::default()
                },
                cache: None,
            }))
        };
        let kernels = Kernel::ALL.into_iter().map(pipeline).collect::<Result<_, String>>()?;
        Ok(Self { exchange, resident, kernels })
    }
}

fn parse(kernel: Kernel) -> Result<naga::Module, String> {
    let frame = include_str!("../../kernels/frame.glsl").replace("SCRATCH", &kernel.scratch().to_string());
    let source = format!("#version 450\n{}", frame.replace("BODY", kernel.body()));
    let parsed = naga::front::glsl::Frontend::default().parse(&naga::ShaderStage::Compute.into(), &source);
    let mut module = parsed.map_err(|errors| errors.emit_to_string(&source))?;
    // GLSL's barrier is read as one on subgroups and textures too, which few devices offer.
    for statement in module.functions.iter_mut().flat_map(|(_, function)| function.body.iter_mut()) {
        if let Statement::ControlBarrier(barrier) = statement {
            *barrier = Barrier::WORK_GROUP | Barrier::STORAGE;
        }
    }
    Ok(module)
}
