//! Cranelift, set up for this machine. Both engines' compilers start here.

#![allow(unsafe_code)]

use cranelift_codegen::{
    Context,
    ir::{AbiParam, Signature, types::I64},
    settings::{self, Configurable},
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use crate::{Backend, Stop};

/// Whether this machine can run compiled code, and if not, why.
pub fn jit_support() -> Result<(), String> {
    if cfg!(not(all(target_pointer_width = "64", target_endian = "little"))) {
        return Err("the compiler needs a 64-bit, little-endian processor".to_owned());
    }
    cranelift_native::builder().map_err(|why| format!("this processor is unsupported ({why})"))?;
    let page = memmap2::MmapMut::map_anon(1).and_then(memmap2::MmapMut::make_exec);
    page.map(drop).map_err(|why| format!("the system denies executable memory ({why})"))
}

/// Whether a run on this back end may compile. Only `jit` insists.
pub(crate) fn may_compile(backend: Backend) -> Result<bool, Stop> {
    match backend {
        Backend::Auto => Ok(jit_support().is_ok()),
        Backend::Jit => jit_support().map(|()| true).map_err(|why| {
            Stop::error("jit-unavailable", format!("cannot compile: {why}; use `--backend interp`"))
        }),
        Backend::Interp | Backend::Cuda => Ok(false),
    }
}

/// Turns Cranelift functions into machine code, which lives as long as this does.
pub(crate) struct Assembler {
    /// Present until dropped.
    module: Option<JITModule>,
    context: Context,
    builder: FunctionBuilderContext,
}

impl Assembler {
    pub(crate) fn new() -> Result<Assembler, String> {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            // Compile time is part of every run, and our code is already specialised.
            ("opt_level", "none"),
            ("enable_verifier", verify),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags));
        let isa = isa.map_err(|error| error.to_string())?;
        let module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let (context, builder) = (module.make_context(), FunctionBuilderContext::new());
        Ok(Assembler { module: Some(module), context, builder })
    }

    /// Compiles an `extern "C"` function from this many 64-bit words to one, and gives its address.
    pub(crate) fn assemble(
        &mut self,
        parameters: usize,
        body: impl FnOnce(&mut FunctionBuilder<'_>),
    ) -> Result<usize, String> {
        let module = self.module.as_mut().expect("the module is taken only on drop");
        module.clear_context(&mut self.context);
        self.context.func.signature = word_signature(module.make_signature(), parameters);
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder);
        body(&mut builder);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());
        let describe = |error: cranelift_module::ModuleError| format!("{error:?}");
        let id =
            module.declare_anonymous_function(&self.context.func.signature).map_err(describe)?;
        module.define_function(id, &mut self.context).map_err(describe)?;
        module.finalize_definitions().map_err(describe)?;
        Ok(module.get_finalized_function(id) as usize)
    }
}

/// The signature of a function from 64-bit words to one, in the calling convention of another.
pub(crate) fn word_signature(like: Signature, parameters: usize) -> Signature {
    let word = AbiParam::new(I64);
    Signature { params: vec![word; parameters], returns: vec![word], ..like }
}

impl Drop for Assembler {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: An engine keeps its assembler for the whole run, so no compiled code is
            // running or will be called again.
            unsafe { module.free_memory() };
        }
    }
}
